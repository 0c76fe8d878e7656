package releases_test

import (
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

func TestStoredApprovalRequestIsAnsweredAndItsLogGoesOn(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		site, phone, id := u.client("shop").Caller, u.Public.Bearer(u.session("fresh").AuthToken), u.value("pending_request")
		h.Equal(t, "the earlier answer", site.Get("/v1/approvals/"+u.value("approved_request")).Want(200).Field("result"), "yes")
		h.Contains(t, phone.Get("/v1/approvals/inbox").Want(200).Body, id, "From Firefox on Linux", `"verdict":"ok"`)
		phone.Post("/v1/approvals/"+id+"/deny", nil).Want(200)

		events := site.Stream("/v1/approvals/events?after=0&id=" + id)
		h.Equal(t, "the first event", events.Next().Name, "init")
		for _, result := range []string{"sent", "got", "no"} {
			h.Contains(t, events.Next().Data, `"result":"`+result+`"`)
		}
	})
}

func TestStoredSiteKeepsItsKeyAndItsAttestation(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		site, phone := u.client("shop"), u.Public.Bearer(u.session("fresh").AuthToken)
		h.Equal(t, "the manifest", site.Caller.Get("/v1/approvals/manifest?turf=localhost").Want(200).Body, u.value("manifest"))

		// The domain now serves an empty manifest, so only the stored attestation can make the verdict good.
		site.Caller.Delete("/v1/approvals/" + u.value("pending_request")).Want(200)
		id := site.Ask(h.ApprovalRequest(u.Postern, "sampel-palnet")).Want(201).Field("id")
		h.Contains(t, phone.Get("/v1/approvals/inbox").Want(200).Body, id, `"verdict":"ok"`)
	})
}
