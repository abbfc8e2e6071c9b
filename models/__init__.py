"""The propagator, the detector and the scheduler, and the physics under them. Nothing here knows a campaign."""
