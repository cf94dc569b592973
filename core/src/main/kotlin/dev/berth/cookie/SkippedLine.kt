package dev.berth.cookie

/** A line of a cookies.txt that is no valid cookie. Its text is not shown, since any field may be a secret. */
public class SkippedLine internal constructor(
    /** Its place in the file, counted from 1. */
    public val number: Int,
    /** What is wrong with it, as a sentence. */
    public val reason: String,
    @get:JvmSynthetic internal val text: String,
) {
    /** The [number] and the [reason]. */
    override fun toString(): String = "Line $number: $reason"
}
