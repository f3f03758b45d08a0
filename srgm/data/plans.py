from srgm.data.effort import with_plan as with_plan  # forward
