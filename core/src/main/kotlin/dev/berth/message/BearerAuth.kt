@file:JvmName("BearerAuths")

package dev.berth.message

import dev.berth.internal.http.requireFieldValue
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.plus
import kotlinx.coroutines.withTimeout
import kotlin.coroutines.AbstractCoroutineContextElement
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.time.Duration.Companion.seconds

/** Gets a new bearer token. */
public fun interface TokenSource {
    /** A token to use from now on. It may make calls with the same client; those go without the token. */
    public suspend fun fetch(): String
}

/**
 * A bearer token (RFC 6750). With a [TokenSource], a 401 gets a new token and one more try. However many calls meet
 * that 401, the source runs once, and finishes even if they are cancelled. It has 60 s.
 */
public class BearerAuth internal constructor(private val source: TokenSource?, token: String?) : Auth() {
    private var current: Credentials? = token?.let(::bearerCredentials)
    private var fetching: Deferred<Result<Credentials>>? = null

    /** A token that never changes. */
    public constructor(token: String) : this(null, token)

    @JvmSynthetic
    override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials? {
        val caller = currentCoroutineContext()
        val underway = caller[Fetching]?.auths.orEmpty()
        if (this in underway) return null
        val pending = synchronized(this) {
            current?.let { return it }
            fetching?.takeUnless { it.isCompleted }
                ?: fetchIn(waits.scope + caller.inherited() + Fetching(underway + this)).also { fetching = it }
        }
        return waits.await(pending)
    }

    @JvmSynthetic
    override fun refused(response: ResponseHead, sent: Credentials?, isFirstTry: Boolean): Auth? {
        if (source == null || sent == null || !isFirstTry) return null
        // Only the first of many refusals finds its token still current.
        synchronized(this) { if (current === sent) current = null }
        return this
    }

    private fun fetchIn(scope: CoroutineScope) = scope.async(start = CoroutineStart.LAZY) {
        runCatching {
            bearerCredentials(withTimeout(FETCH_TIMEOUT) { checkNotNull(source).fetch() })
        }.onSuccess { credentials ->
            synchronized(this@BearerAuth) {
                current = credentials
                fetching = null
            }
        }
    }

    /** Marks the calls that token sources make, which would otherwise wait for themselves. */
    private class Fetching(val auths: List<BearerAuth>) : AbstractCoroutineContextElement(Fetching) {
        companion object : CoroutineContext.Key<Fetching>
    }
}

/** A bearer token that [source] renews. It starts as [token], or if that is null, as one from [source]. */
@JvmName("renewing")
public fun BearerAuth(token: String? = null, source: TokenSource): BearerAuth = BearerAuth(source, token)

/** Marks the context elements that a token source takes over from its call, such as the Java module's executor. */
@PublishedApi
internal interface InheritedContext

private fun CoroutineContext.inherited() = fold<CoroutineContext>(EmptyCoroutineContext) { kept, element ->
    if (element is InheritedContext) kept + element else kept
}

private val FETCH_TIMEOUT = 60.seconds

/** Trimmed, since a token that was read from a file ends with a line break. */
private fun bearerCredentials(token: String): Credentials {
    val header = "Bearer ${token.removePrefix("\uFEFF").trim()}"
    require(token.isNotBlank()) { "The bearer token is empty" }
    requireFieldValue("Authorization", header)
    return Credentials(header)
}
