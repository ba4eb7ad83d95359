"""One module a resource, and what several share. The app mounts each `router`."""
