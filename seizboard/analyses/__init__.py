"""One Parameterized class for each method: parameters, cached stages and a result."""
