"""The life cycle of a background job."""
