# The French of this stock's own words. The translation is model-made, and no francophone has reviewed it.
translations:
  Eastern Scotian Shelf Northern Shrimp: crevette nordique de l'est du plateau néo-écossais
  Former LRP: Ancien PRL
  Former USR: Ancien PRS
  Baseline: Référence
  Low: Faible
  Mid: Intermédiaire
  High: Élevé
  Trawl: Chalut
  Trap: Casier
  Scotia trawl: Chalutiers néo-écossais
  Gulf trawl: Chalutiers du Golfe
  SFA 13: ZPC 13
  SFA 14: ZPC 14
  SFA 15: ZPC 15
  Northern shrimp: Crevette nordique
  Atlantic herring: Hareng de l'Atlantique
  Silver hake: Merlu argenté
  American plaice: Plie canadienne
  Redfish: Sébaste
  Age 1: Âge 1
  Age 2: Âge 2
  Age 3: Âge 3
  Age 4: Âge 4
  Age 5+: Âge 5+
  Age 4+ males: Mâles d'âge 4+
  Primiparous: Primipares
  Multiparous: Multipares
  Total females: Total des femelles
  Total: Total
