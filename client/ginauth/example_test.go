package ginauth_test

import (
	"log"
	"net/http"
	"os"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/client"
	"github.com/postern-id/postern/client/ginauth"
)

func ExampleRequire() {
	validator, err := client.NewValidator("http://127.0.0.1:8081", os.Getenv("TRUSTED_SECRET"))
	if err != nil {
		log.Fatal(err)
	}
	router := gin.New()
	router.GET("/files", ginauth.Require(validator, "app.files"), func(c *gin.Context) {
		who, _ := ginauth.Identity(c)
		c.String(http.StatusOK, "The files of %s\n", who.Email)
	})
	log.Fatal(router.Run("127.0.0.1:9000"))
}
