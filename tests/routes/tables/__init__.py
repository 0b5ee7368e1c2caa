"""Every route and who may use it. Each module's `routes(world)` makes what its routes need, and lists them."""
