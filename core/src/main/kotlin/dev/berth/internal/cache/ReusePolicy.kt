package dev.berth.internal.cache

import dev.berth.message.Headers

/** What may be done with a stored response. */
internal enum class Reuse { FRESH, STALE, STALE_WHILE_REVALIDATING, AFTER_VALIDATION }

private val PRECONDITIONS = listOf("If-None-Match", "If-Modified-Since", "If-Match", "If-Unmodified-Since", "If-Range")

/** What one request accepts from a cache. Sections are those of RFC 9111. */
internal class ReusePolicy(headers: Headers) {
    private val asked = CacheControl(headers)

    /** §5.2.1.4, and its old spelling (§5.4). */
    val demandsValidation: Boolean = "no-cache" in asked || (asked.isEmpty && headers.hasElement("Pragma", "no-cache"))

    /** §5.2.1.7. */
    val forbidsNetwork: Boolean = "only-if-cached" in asked

    /** §5.2.1.5. */
    val forbidsStoring: Boolean = "no-store" in asked

    /** §4.3.2: a caller with validators of its own gets the server's answer to them. */
    val hasPreconditions: Boolean = PRECONDITIONS.any { it in headers }

    fun reuseOf(stored: StoredResponse, now: Long): Reuse {
        val age = stored.freshness.ageAt(now)
        val overdue = age - stored.freshness.lifetime
        // RFC 8246 §2: a reload need not ask about what will not change while it is fresh.
        val isYoungEnough = age < (asked.millisOf("max-age") ?: Long.MAX_VALUE) ||
            (overdue < 0 && "immutable" in stored.directives)
        return when {
            // §5.2.2.4, §5.2.1.1.
            demandsValidation || "no-cache" in stored.directives || !isYoungEnough -> Reuse.AFTER_VALIDATION

            // §4.2, §5.2.1.3.
            overdue + (asked.millisOf("min-fresh") ?: 0) < 0 -> Reuse.FRESH

            "min-fresh" in asked || !mayBeStale(stored) -> Reuse.AFTER_VALIDATION

            else -> reuseWhenStale(stored, overdue)
        }
    }

    /** RFC 5861 §4. */
    fun allowsAfterError(stored: StoredResponse, now: Long): Boolean {
        val ownWindow = asked.millisOf("stale-if-error")
        val window = ownWindow ?: stored.directives.millisOf("stale-if-error")?.takeUnless { demandsValidation }
        return window != null && mayBeStale(stored) && stored.freshness.run { ageAt(now) - lifetime } < window
    }

    private fun reuseWhenStale(stored: StoredResponse, overdue: Long): Reuse = when {
        // §5.2.1.2.
        asked.argumentOf("max-stale") == "" || overdue < (asked.millisOf("max-stale") ?: 0) -> Reuse.STALE

        // §5.2.1.1: whoever names an age wants nothing stale, unless it says how stale.
        "max-age" in asked || "max-stale" in asked -> Reuse.AFTER_VALIDATION

        // RFC 5861 §3.
        overdue < (stored.directives.millisOf("stale-while-revalidate") ?: 0) -> Reuse.STALE_WHILE_REVALIDATING

        else -> Reuse.AFTER_VALIDATION
    }

    /** §4.2.4. */
    private fun mayBeStale(stored: StoredResponse) =
        "must-revalidate" !in stored.directives && "no-cache" !in stored.directives
}

/** RFC 5861 §4. */
internal fun isServerError(status: Int): Boolean = status == 500 || status in 502..504
