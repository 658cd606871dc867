"""Tables of configurations, as we, other tools and people save them."""
