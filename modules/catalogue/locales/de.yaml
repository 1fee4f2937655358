catalogue:
  count: '{count, plural, one {# Produkt} other {# Produkte}}'
  addNamed: 'In den Warenkorb: {name}'
  title: Katalog
  soldOut: Ausverkauft
  add: In den Warenkorb
  empty: Im Moment gibt es nichts zu kaufen. Schauen Sie bald wieder vorbei.
  inStock: '{stock} auf Lager'
  quantity: Menge
  pager:
    label: Seiten
    previous: Zurück
    next: Weiter
  admin:
    deleteWarning: „{name}“ wird aus dem Katalog und aus allen Warenkörben entfernt. In aufgegebenen Bestellungen bleibt es erhalten.
    deleteTitle: Produkt löschen
    delete: Löschen
    keep: Behalten
    editTitle: Produkt bearbeiten
    save: Speichern
    cancel: Abbrechen
    name: Name
    description: Beschreibung
    priceInEuros: Preis in Euro
    stock: Bestand
    editNamed: '{name} bearbeiten'
    title: Produkte verwalten
    new: Neues Produkt
    price: Preis
    actions: Aktionen
    edit: Bearbeiten
    empty: Es gibt noch keine Produkte.
    create: Anlegen
    created: „{name}“ wurde angelegt.
    saved: „{name}“ wurde gespeichert.
    deleted: „{name}“ wurde gelöscht.

# Schemas and errors have their English text in the code, so that text is the key.
There is no such product.: Dieses Produkt gibt es nicht.
Enter a name.: Geben Sie einen Namen ein.
A name is one line of text.: Ein Name besteht aus einer Zeile Text.
Enter a price.: Geben Sie einen Preis ein.
Enter a price such as 12.50.: Geben Sie einen Preis wie 12,50 ein.
Enter a whole number from 0 to 1000000.: Geben Sie eine ganze Zahl von 0 bis 1000000 ein.
Use at most 120 characters.: Verwenden Sie höchstens 120 Zeichen.
Use at most 2000 characters.: Verwenden Sie höchstens 2000 Zeichen.
