package dev.berth.message

import java.lang.reflect.Type

/** Writes and reads JSON by Java's types. `berth-jackson` has one for Jackson. Several threads use it at once. */
public interface JsonCodec {
    /** The JSON text of [value]. */
    @Throws(Exception::class)
    public fun encode(value: Any?): String

    /**
     * The value of [type] that [text] holds. The first line of a failure's message is shown in an [HttpException], so
     * it should name the place and quote no values.
     */
    @Throws(Exception::class)
    public fun decode(text: String, type: Type): Any?
}
