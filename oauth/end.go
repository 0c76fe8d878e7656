package oauth

import (
	"slices"

	"gorm.io/gorm"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens"
)

// EndCodes ends the selected authorization codes, and returns how many there were.
func EndCodes(tx *database.Tx, which tokens.Selection) (int64, error) {
	query := tx.ORM().Where("user_id IN ?", which.UserIDs)
	switch which.Filter {
	case tokens.OfClient:
		query = query.Where("client_id IN ?", which.Values)
	case tokens.OfAPIKey:
		query = query.Where("api_key_id IN ?", which.Values)
	case tokens.OfCredential:
		return endCodesOfCredentials(tx, query, which.Values)
	}
	result := query.Delete(&codeRow{})
	return result.RowsAffected, result.Error
}

func endCodesOfCredentials(tx *database.Tx, ofUsers *gorm.DB, credentials []string) (ended int64, err error) {
	var codes []codeRow
	err = ofUsers.Find(&codes).Error
	for _, code := range codes {
		if credential := string(code.Terms.Proof.Credential); err == nil && (credential == "" || slices.Contains(credentials, credential)) {
			ended, err = ended+1, tx.ORM().Where("hash = ?", code.Hash).Delete(&codeRow{}).Error
		}
	}
	return ended, err
}

// EndKeys revokes the selected API keys.
func EndKeys(tx *database.Tx, which tokens.Selection) (int64, error) {
	query := tx.ORM().Model(&keyRow{}).Where("user_id IN ?", which.UserIDs)
	switch which.Filter {
	case tokens.OfAPIKey:
		query = query.Where("id IN ?", which.Values)
	case tokens.OfCredential:
		query = query.Where("coalesce((SELECT credential FROM api_key_proofs WHERE api_key_id = api_keys.id), '') IN ?",
			append([]string{""}, which.Values...))
	}
	result := query.Update("active", false)
	return result.RowsAffected, result.Error
}

// EndConsents withdraws the selected consents.
func EndConsents(tx *database.Tx, which tokens.Selection) (int64, error) {
	query := tx.ORM().Where("user_id IN ?", which.UserIDs)
	if which.Filter == tokens.OfClient {
		query = query.Where("client_id IN ?", which.Values)
	}
	result := query.Delete(&consentRow{})
	return result.RowsAffected, result.Error
}
