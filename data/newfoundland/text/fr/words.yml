# The French of this stock's own words. The translation is model-made, and no francophone has reviewed it.
translations:
  Newfoundland and Labrador Northern Shrimp example: Crevette nordique de Terre-Neuve-et-Labrador (exemple)
  SFA 5: ZPC 5
  SFA 6: ZPC 6
  SFA 7: ZPC 7
  North channel: Chenal nord
  South channel: Chenal sud
