package dev.berth.message

import dev.berth.internal.body.BytesBody
import java.nio.charset.Charset

/** Collects the fields of an `application/x-www-form-urlencoded` body, encoded in [charset]. */
@SettingsDsl
public class Form @JvmOverloads constructor(private val charset: Charset = Charsets.UTF_8) {
    private val fields = ArrayList<String>()

    /** Appends a field; names may repeat. Throws [IllegalArgumentException] if the charset lacks a character. */
    public fun field(name: String, value: String): Form = apply {
        fields += formEncode(name, charset) + "=" + formEncode(value, charset)
    }

    /** The fields so far. */
    public fun toBody(): RequestBody =
        BytesBody(fields.joinToString("&").toByteArray(), "application/x-www-form-urlencoded")
}
