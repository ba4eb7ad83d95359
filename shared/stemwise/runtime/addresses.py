"""Tell this machine's own addresses from any other."""

from ipaddress import ip_address


def is_loopback(host: str) -> bool:
    """By its spelling alone. A name that merely resolves to loopback is how DNS rebinding works."""
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False
