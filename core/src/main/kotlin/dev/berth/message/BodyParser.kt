package dev.berth.message

/** Turns text into a value, with a JSON mapper for instance. */
public fun interface BodyParser<T> {
    /** The value that [text] holds. Whatever this throws becomes the cause of an [HttpException] of kind `DECODING`. */
    @Throws(Exception::class)
    public fun parse(text: String): T
}
