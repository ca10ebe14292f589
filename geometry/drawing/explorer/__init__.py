"""What the views of one stage share: its axes and window, and what is known of V at each x."""
