"""Reading recordings and marks from files, and writing results to them."""
