"""What the commands do, as functions. `hardsearch` exports them, and they import compiled code on use."""
