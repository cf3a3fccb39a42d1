"""The zoo: the entry format, the store, admission and rerun. Reading a zoo loads no compiled code."""
