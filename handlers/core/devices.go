package core

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/tokens"
)

type meResponse struct {
	UserID   string `json:"user_id"`
	Email    string `json:"email"`
	DeviceID string `json:"device_id"`
	Scope    string `json:"scope"`
}

func (api) me(c *gin.Context, who tokens.Identity) error {
	c.JSON(http.StatusOK, meResponse{who.UserID, who.Email, who.DeviceID, who.Scope.String()})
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
	devices, err := a.tokens.Devices(c.Request.Context(), who.UserID)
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

// onDevice applies a revocation to the device in the path.
func (a api) onDevice(revoke func(ctx context.Context, userID, deviceID string) error) userHandler {
	return func(c *gin.Context, who tokens.Identity) error {
		c.Status(http.StatusNoContent)
		return revoke(web.Context(c, a.actor(who.UserID)), who.UserID, c.Param("id"))
	}
}

// onAllDevices applies a revocation to all of the user's devices.
func (a api) onAllDevices(revoke func(ctx context.Context, userID string) error) userHandler {
	return func(c *gin.Context, who tokens.Identity) error {
		c.Status(http.StatusNoContent)
		return revoke(web.Context(c, a.actor(who.UserID)), who.UserID)
	}
}
