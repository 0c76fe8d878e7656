// Package approve serves approvals as JSON and server-sent events, to sites and to people's devices.
package approve

import (
	"encoding/json"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/tokens"
)

type api struct {
	approvals *approvals.Service
	tokens    *tokens.Service
}

// Mount adds the routes for sites and for people.
func Mount(router gin.IRouter, service *approvals.Service, tokens *tokens.Service) {
	a, group := api{service, tokens}, router.Group("/v1/approvals")
	group.POST("", a.asSite(a.ask))
	group.GET("", a.asSite(a.log))
	group.GET("/events", a.asSite(a.follow))
	group.GET("/manifest", a.asSite(a.manifest))
	group.GET("/:id", a.asSite(a.read))
	group.DELETE("/:id", a.asSite(a.cancel))

	group.GET("/inbox", web.Handle(a.inbox))
	group.GET("/inbox/events", web.Handle(a.followInbox))
	group.POST("/:id/approve", web.Handle(a.answer(true)))
	group.POST("/:id/deny", web.Handle(a.answer(false)))
}

// send writes a value as one event.
func send[T any](stream *web.Stream, id int64, event string, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return stream.Send(id, event, data)
}
