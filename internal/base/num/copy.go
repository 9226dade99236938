package num

// CopyInto copies values into a buffer's memory. Nil stays nil.
func CopyInto[T any](buffer, values []T) []T {
	if values == nil {
		return nil
	}
	return append(buffer[:0], values...)
}
