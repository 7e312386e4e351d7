-- Sample data. Every name is made up, and the phone numbers are from a range kept for fiction.
INSERT INTO Genre VALUES (1, 'Rock'), (2, 'Jazz'), (3, 'Folk'), (4, 'Electronic'), (5, 'Ambient');
INSERT INTO MediaType VALUES (1, 'MP3'), (2, 'FLAC');

INSERT INTO Artist VALUES
  (1, 'The Copper Zeppelins'), (2, 'Marée Haute Quartet'), (3, 'Juniper & the Ferrymen'),
  (4, 'RX/TX'), (5, 'Søvnløs Fjord'), (6, 'Copperfield Static');

INSERT INTO Album VALUES
  (1, 'Ballast', 1), (2, 'Mooring Mast Sessions', 1), (3, 'Café des Écluses', 2), (4, 'Last Crossing Home', 3),
  (5, 'Parity Error', 4), (6, 'Slow Thaw', 5), (7, 'Attic Transmissions', 6);

INSERT INTO Track (TrackId, Name, AlbumId, GenreId, Milliseconds, MediaTypeId, UnitPrice) VALUES
  (1, 'Lighter Than Rivets', 1, 1, 241000, 1, 0.99),
  (2, 'Hangar Door Blues', 1, 1, 305000, 1, 0.99),
  (3, 'Drop the Sandbags', 1, 1, 198000, 1, 0.99),
  (4, 'Tailwind to Nowhere', 2, 1, 276000, 1, 0.99),
  (5, 'Hangar Door Blues (Live)', 2, 1, 412000, 1, 0.99),
  (6, 'Valse de l''Éclusier', 3, 2, 334000, 2, 1.29),
  (7, 'Péniche at Midnight', 3, 2, 389000, 2, 1.29),
  (8, 'Low Water Swing', 3, 2, 262000, 2, 1.29),
  (9, 'Two Coins for the Rope', 4, 3, 187000, 1, 0.99),
  (10, 'The Far Bank', 4, 3, 223000, 1, 0.99),
  (11, 'Oarlock Lullaby', 4, 3, 164000, 1, 0.99),
  (12, 'Handshake Timeout', 5, 4, 351000, 1, 0.99),
  (13, 'Stop Bit', 5, 4, 128000, 1, 0.99),
  (14, '9600 Heartbeats', 5, 4, 296000, 1, 0.99),
  (15, 'Ice Leaves the Inlet', 6, 5, 742000, 2, 1.99),
  (16, 'Blue Hour, Unending', 6, 5, 918000, 2, 1.99),
  (17, 'Dust on the Dial', 7, 1, 233000, 1, 0.99),
  (18, 'Shortwave Valentine', 7, 1, 251000, 1, 0.99);
UPDATE Track SET
  Bytes = Milliseconds * iif(MediaTypeId = 1, 32, 110),
  Composer = (SELECT Artist.Name FROM Album JOIN Artist USING (ArtistId) WHERE AlbumId = Track.AlbumId);

INSERT INTO Playlist VALUES (1, 'Loud mornings'), (2, 'Quiet evenings');
INSERT INTO PlaylistTrack SELECT iif(GenreId IN (1, 4), 1, 2), TrackId FROM Track;

INSERT INTO Employee (EmployeeId, FirstName, LastName, Title, ReportsTo, HireDate, Email) VALUES
  (1, 'Odile', 'Sample', 'Store manager', NULL, '2021-03-01 00:00:00', 'odile@store.example'),
  (2, 'Bram', 'Specimen', 'Support agent', 1, '2023-09-18 00:00:00', 'bram@store.example');

INSERT INTO Customer (CustomerId, FirstName, LastName, City, Country, Phone, Email, SupportRepId) VALUES
  (1, 'Ada', 'Example', 'Duluth', 'USA', '+1 (218) 555-0101', 'ada@example.com', 2),
  (2, 'Noé', 'Exemple', 'Gatineau', 'Canada', '+1 (819) 555-0102', 'noe@example.com', 2),
  (3, 'Ines', 'Placeholder', 'Tucson', 'USA', '+1 (520) 555-0103', 'ines@example.com', 2),
  (4, 'Tomas', 'Testcase', 'Moncton', 'Canada', '+1 (506) 555-0104', 'tomas@example.com', 1);

INSERT INTO Invoice (InvoiceId, CustomerId, InvoiceDate, Total) VALUES
  (1, 1, '2025-01-12 00:00:00', 0), (2, 2, '2025-01-30 00:00:00', 0), (3, 3, '2025-02-14 00:00:00', 0),
  (4, 1, '2025-03-03 00:00:00', 0), (5, 4, '2025-03-21 00:00:00', 0), (6, 2, '2025-04-09 00:00:00', 0),
  (7, 1, '2025-05-17 00:00:00', 0), (8, 1, '2025-06-02 00:00:00', 0);

WITH sold (InvoiceLineId, InvoiceId, TrackId) AS (VALUES
  (1, 1, 1), (2, 1, 2), (3, 1, 9), (4, 2, 6), (5, 2, 7), (6, 2, 8), (7, 3, 2), (8, 3, 12),
  (9, 4, 15), (10, 4, 16), (11, 5, 10), (12, 5, 17), (13, 6, 4), (14, 7, 13), (15, 8, 6), (16, 8, 18))
INSERT INTO InvoiceLine SELECT InvoiceLineId, InvoiceId, TrackId, UnitPrice, 1 FROM sold JOIN Track USING (TrackId);

UPDATE Invoice SET
  Total = (SELECT round(sum(UnitPrice * Quantity), 2) FROM InvoiceLine WHERE InvoiceId = Invoice.InvoiceId),
  (BillingCity, BillingCountry) = (SELECT City, Country FROM Customer WHERE CustomerId = Invoice.CustomerId);
