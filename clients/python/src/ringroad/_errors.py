class RingroadError(Exception):
    """A key's partition or its order is not known. The message says why, and what to do."""
