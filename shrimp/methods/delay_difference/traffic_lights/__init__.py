"""The Traffic Light Approach."""
