package dev.berth.internal.auth

import dev.berth.internal.http.excerpt
import dev.berth.message.Response
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.JsonObject
import kotlinx.serialization.json.JsonPrimitive
import kotlinx.serialization.json.contentOrNull
import java.io.IOException
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** A token is renewed this long before it expires, or a tenth of its life if that is less. */
private val MARGIN = 30.seconds

/** RFC 6749 §5. Of the body, a failure shows only the error's code. */
internal fun tokenIn(response: Response): Token {
    val fields = runCatching { Json.parseToJsonElement(response.text()) }.getOrNull() as? JsonObject
    fun field(name: String) = (fields?.get(name) as? JsonPrimitive)?.contentOrNull
    val token = field("access_token")?.takeIf { response.isSuccess } ?: run {
        val error = field("error")?.let { "the error ${excerpt(it)}" } ?: "no access_token"
        throw IOException("${response.url.redacted()} answered ${response.status} with $error")
    }
    val type = field("token_type") ?: "Bearer"
    if (!type.equals("Bearer", ignoreCase = true)) throw IOException("the token's type is ${excerpt(type)}, not Bearer")
    val life = field("expires_in")?.toDoubleOrNull()?.takeIf { it > 0 && it.isFinite() }?.seconds ?: Duration.INFINITE
    return Token(bearerCredentials(token), life - minOf(MARGIN, life / 10))
}
