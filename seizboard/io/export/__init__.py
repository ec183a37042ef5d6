"""Results in the formats that clinics use."""
