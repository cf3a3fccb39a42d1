"""Instances: explicit preference lists, blueprints, their optimum, and the families that build them."""

from hardsearch.instances.blueprint import Blueprint, Instance, Turn, VertexType
from hardsearch.instances.graph import Graph, Scenario
from hardsearch.instances.links import Link

__all__ = ["Blueprint", "Graph", "Instance", "Link", "Scenario", "Turn", "VertexType"]
