package child

// Library is a shared library, loaded without cgo.
type Library uintptr

// MissingLibraryError is the error of a library that needs another which cannot be found.
type MissingLibraryError struct{ Name string }

func (e MissingLibraryError) Error() string {
	return "its binary needs the shared library " + e.Name + ", which is not on this machine"
}

// OpenLibrary loads the library at an absolute path, and those beside it that it needs.
func OpenLibrary(path string) (Library, error) {
	library, err := openLibrary(path)
	return Library(library), err
}

// Symbol returns the address of one of the library's functions.
func (l Library) Symbol(name string) (uintptr, error) { return findSymbol(uintptr(l), name) }

// Close unloads the library.
func (l Library) Close() { closeLibrary(uintptr(l)) }

// CFunction returns the address of a function of the C library.
func CFunction(name string) (uintptr, error) { return cFunction(name) }
