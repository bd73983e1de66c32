package oscillometry

// Fuse lets the tests join two channels without a board.
var Fuse = fuse
