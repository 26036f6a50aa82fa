package rollcall

import (
	"os"
	"regexp"
	"testing"
	"time"
)

func TestASignatureHasAnIDOfItsOwnAndNeverUnderstatesATime(t *testing.T) {
	identity := Identity{ClientID: "a b", Library: "lib", Module: "none", Linger: 1500 * time.Microsecond, DeliveryTimeout: time.Minute}
	signature := identity.Signature(true)
	if !regexp.MustCompile(`^producer \w+\nclient a%20b \S+ lib unknown \S+\ndelivery 2 60000 fail\n$`).MatchString(signature) {
		t.Error(signature)
	}
	if identity.Signature(true) == signature {
		t.Error("two producers have one id")
	}
}

func TestTheVersionIsTheProjects(t *testing.T) {
	pom, err := os.ReadFile("../../../../pom.xml")
	if err != nil {
		t.Fatal(err)
	}
	if version := regexp.MustCompile(`<version>(.*)</version>`).FindSubmatch(pom)[1]; string(version) != ringroadVersion {
		t.Errorf("pom.xml has %s, and ringroadVersion is %s", version, ringroadVersion)
	}
}
