package core

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/tokens"
)

type meResponse struct {
	UserID   string    `json:"user_id"`
	Email    string    `json:"email"`
	DeviceID string    `json:"device_id"`
	Scope    string    `json:"scope"`
	AuthTime time.Time `json:"auth_time,omitzero"`
	Methods  []string  `json:"amr,omitzero"`
}

func (api) me(c *gin.Context, who tokens.Identity) error {
	c.JSON(http.StatusOK, meResponse{who.UserID, who.Email, who.DeviceID, who.Scope.String(), who.Proof.Time().Truncate(time.Second), who.Proof.AMR.List()})
	return nil
}

type devicesResponse struct {
	Devices []deviceResponse `json:"devices"`
}

type deviceResponse struct {
	DeviceID   string `json:"device_id"`
	Name       string `json:"name"`
	CreatedAt  string `json:"created_at"`
	LastUsedAt string `json:"last_used_at"`
	Current    bool   `json:"current"`
}

func (a api) listDevices(c *gin.Context, who tokens.Identity) error {
	devices, err := a.Tokens.Devices(c.Request.Context(), who.UserID)
	if err != nil {
		return err
	}
	list := make([]deviceResponse, len(devices))
	for i, d := range devices {
		list[i] = deviceResponse{d.ID, d.Name, d.CreatedAt.Format(time.RFC3339), d.LastUsedAt.Format(time.RFC3339), d.ID == who.DeviceID}
	}
	c.JSON(http.StatusOK, devicesResponse{list})
	return nil
}

// endAccess ends what the reason ends, of the device in the path if there is one.
func (a api) endAccess(reason events.Reason) userHandler {
	return func(c *gin.Context, who tokens.Identity) error {
		c.Status(http.StatusNoContent)
		return a.Members.EndAccess(web.Context(c, a.actor(who.UserID)), reason, who.UserID, c.Param("id"))
	}
}
