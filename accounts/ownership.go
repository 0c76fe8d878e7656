package accounts

import "github.com/postern-id/postern/internal/database"

// LockMailbox makes transactions about one mailbox take turns: its codes, its
// mail budget and who owns its addresses.
func LockMailbox(tx *database.Tx, addr Address) { tx.Lock("mailbox " + addr.Mailbox().String()) }

// Addresses returns the addresses of each of the users, in order.
func Addresses(tx *database.Tx, userIDs ...string) (map[string][]Address, error) {
	var rows []struct{ Address, UserID string }
	err := tx.ORM().Table("addresses").Where("user_id IN ?", userIDs).Order("address").Find(&rows).Error
	byUser := make(map[string][]Address, len(userIDs))
	for _, row := range rows {
		byUser[row.UserID] = append(byUser[row.UserID], Address{row.Address})
	}
	return byUser, err
}

// SetAddresses replaces a user's addresses with ones that nobody else has. The first is the primary one.
func SetAddresses(tx *database.Tx, userID string, addrs []Address) {
	var primary Address
	if len(addrs) > 0 {
		primary = addrs[0]
	}
	tx.Exec(`UPDATE users SET email = ? WHERE id = ?`, primary.String(), userID)
	tx.Exec(`DELETE FROM addresses WHERE user_id = ?`, userID)
	for _, addr := range addrs {
		addAddress(tx, userID, addr)
	}
}

// RemoveAddress takes an address from a user. If it was the primary one, another takes its place.
func RemoveAddress(tx *database.Tx, userID string, addr Address) {
	tx.Exec(`DELETE FROM addresses WHERE address = ? AND user_id = ?`, addr.String(), userID)
	tx.Exec(`UPDATE users SET email = coalesce((SELECT min(address) FROM addresses WHERE user_id = users.id), '')
		WHERE id = ? AND email = ?`, userID, addr.String())
}

func addAddress(tx *database.Tx, userID string, addr Address) {
	tx.Exec(`INSERT INTO addresses (address, user_id) VALUES (?, ?)`, addr.String(), userID)
}
