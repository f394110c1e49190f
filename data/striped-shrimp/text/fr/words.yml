# The French of this stock's own words. The translation is model-made, and no francophone has reviewed it.
translations:
  Striped Shrimp example: Crevette ésope (exemple)
  South: Sud
  East: Est
  West: Ouest
