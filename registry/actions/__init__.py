"""Each change of state is one function that checks rights and writes its audit entry."""
