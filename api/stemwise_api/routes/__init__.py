"""One module a resource. The app mounts the `router` of each."""
