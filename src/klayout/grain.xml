<?xml version="1.0" encoding="utf-8"?>
<salt-grain>
  <name>dicegrid</name>
  <version>0.1.0</version>
  <api-version>0.28</api-version>
  <title>dicegrid</title>
  <doc>Packs the open layout's cells into a reticle that a saw can cut.</doc>
</salt-grain>
