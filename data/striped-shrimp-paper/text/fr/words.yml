# The French of this stock's own words. The translation is model-made, and no francophone has reviewed it.
translations:
  Striped Shrimp example with a late-surveyed area: Crevette ésope (exemple avec une zone échantillonnée tardivement)
  South: Sud
  East: Est
  West: Ouest
