# The French of this stock's own words. The translation is model-made, and no francophone has reviewed it.
translations:
  Gulf of Maine Northern Shrimp: crevette nordique du golfe du Maine
  Summer survey: Relevé d'été
  Autumn survey: Relevé d'automne
