// Package authenticators decides who may join: the people of an LDAP directory
// or Active Directory, or the addresses of a few domains.
//
// A refusal is a fault. Any other error means that the directory gave no
// answer to rely on, and says nothing about the person.
package authenticators
