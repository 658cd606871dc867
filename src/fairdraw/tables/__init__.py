"""Users' files about a model's variables: configurations, choices, weights and shares."""
