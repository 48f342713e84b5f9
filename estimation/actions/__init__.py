"""Each change of state, as one function that checks rights and writes its audit entry."""
