// Bptwin-web builds the visualiser as a web page. From a checkout,
//
//	go run ./cmd/bptwin-web FOLDER
//
// writes three files that any static web server can serve. It compiles this
// same package for WebAssembly, where it is the page's program.
package main
