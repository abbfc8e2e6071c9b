"""Planning again from what was flown: the old plan so far, the news, the new campaign, and what has changed."""
