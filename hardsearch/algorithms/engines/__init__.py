"""The kernels that several algorithms share."""
