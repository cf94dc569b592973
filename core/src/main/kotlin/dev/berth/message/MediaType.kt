package dev.berth.message

import dev.berth.internal.charset.charsetForLabel
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.isToken
import dev.berth.internal.http.parseMediaType
import java.nio.charset.Charset
import java.util.Collections

/** A media type such as `text/html;charset=utf-8`, read and written by the WHATWG MIME Sniffing standard. */
public class MediaType internal constructor(
    /** The part before the slash, in lower case. */
    public val type: String,
    /** The part after the slash, in lower case. */
    public val subtype: String,
    parameters: Map<String, String>,
) {
    private constructor(parsed: MediaType) : this(parsed.type, parsed.subtype, parsed.parameters)

    /**
     * Parses [text]. A malformed parameter is dropped, and the first of two with one name counts.
     *
     * @throws IllegalArgumentException if it does not start with `type/subtype`.
     */
    public constructor(text: String) :
        this(requireNotNull(parseMediaType(text)) { "A media type is type/subtype, but this is ${excerpt(text)}" })

    /** The parameters in their order, with names in lower case and values without quotes. */
    public val parameters: Map<String, String> = Collections.unmodifiableMap(parameters)

    /** Type and subtype without parameters, such as `text/html`. */
    public val essence: String get() = "$type/$subtype"

    /**
     * The charset that reads text of this type, or null if none is named or the label is unknown. Labels mean what
     * they do in a browser: `iso-8859-1` is windows-1252.
     */
    public val charset: Charset? get() = parameters["charset"]?.let(::charsetForLabel)

    @get:JvmSynthetic
    internal val isXml: Boolean get() = subtype.endsWith("+xml") || essence == "text/xml" ||
        essence == "application/xml"

    @get:JvmSynthetic
    internal val isHtml: Boolean get() = essence == "text/html" || essence == "application/xhtml+xml"

    override fun equals(other: Any?): Boolean =
        other is MediaType && essence == other.essence && parameters == other.parameters

    override fun hashCode(): Int = essence.hashCode() * 31 + parameters.hashCode()

    /** The type as a header value, with quotes only where a parameter needs them. */
    override fun toString(): String = buildString {
        append(essence)
        for ((name, value) in parameters) {
            append(';').append(name).append('=')
            append(if (isToken(value)) value else "\"${value.replace("\\", "\\\\").replace("\"", "\\\"")}\"")
        }
    }
}
