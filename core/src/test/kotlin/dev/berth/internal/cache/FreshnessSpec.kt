package dev.berth.internal.cache

import dev.berth.internal.http.ReceivedHead
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.testing.IPV4_LOOPBACK
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.time.Instant

private val NOW = Instant.parse("2026-06-01T12:00:00Z").toEpochMilli()

private fun headOf(vararg fields: String) = ReceivedHead(HttpVersion.HTTP_1_1, 200, "", Headers(fields.toList()))

class FreshnessSpec :
    FunSpec({
        test("Age is the first of a list, and is ignored if that is invalid") {
            val seconds = mapOf("7" to 7L, "7, 0" to 7L, "0, 7" to 0L, "x" to 0L, "-7" to 0L, "7.0" to 0L)
            for ((age, expected) in seconds + ("9".repeat(30) to (1L shl 31))) {
                Freshness.of(headOf("Age", age), NOW, NOW).initialAge shouldBe expected * 1000
            }
        }

        test("Expires counts only in one of the three exact forms") {
            fun isFuture(date: String) = Freshness.of(headOf("Expires", date), NOW, NOW).lifetime > 0
            listOf("Sun, 21 Nov 2286 04:46:39 GMT", "Thursday, 18-Aug-50 02:01:18 GMT", "Thu Aug  8 02:01:18 2050")
                .plus("THU, 18 AUG 2050 02:01:18 gMT").filterNot(::isFuture) shouldBe emptyList()
            listOf("Thu, 18 Aug 2050 02:01:18 UTC", "Thu, 18 Aug 50 02:01:18 GMT", "Thu 18 Aug 2050 02:01:18 GMT")
                .plus(listOf("Thu, 18-Aug-2050 02:01:18 GMT", "Thu, 18  Aug 2050 02:01:18 GMT", "0"))
                .plus("Thu, 18 Aug 2050 2:01:18 GMT").filter(::isFuture) shouldBe emptyList()
            val date = "Thu, 18 Aug 2050 02:01:18 GMT"
            Freshness.of(headOf("Expires", date, "Expires", date), NOW, NOW).lifetime shouldBe 0
        }

        test("the time in transit counts as age, and a clock that went back makes it stale") {
            val freshness = Freshness.of(headOf("Cache-Control", "max-age=60"), NOW - 5000, NOW)
            freshness.ageAt(NOW + 1000) shouldBe 6000
            freshness.ageAt(NOW - 3_600_000) shouldBe freshness.lifetime
        }

        test("a star anywhere in Vary forbids storing") {
            listOf("*", ", *", "Foo, *", "*, *").filter { isStorable(headOf("Vary", it)) } shouldBe emptyList()
        }

        test("a record reads back whole, and as empty after any damage or under another key") {
            val head = headOf("ETag", "\"\uDC80é\"", "A", "")
            val stored = StoredResponse(head, Freshness(1, 2, 3), "v", IPV4_LOOPBACK, StoredBody(byteArrayOf(7)))
            val bytes = encodeRecord("key", listOf(stored))
            decodeRecord("key", bytes)?.variants?.single()
                ?.let { it.head.headers to it.body.bytes?.toList() } shouldBe
                (head.headers to listOf<Byte>(7))
            decodeRecord("other", bytes) shouldBe null
            for (at in bytes.indices) {
                decodeRecord("key", bytes.copyOf(at)) shouldBe null
                decodeRecord("key", bytes.copyOf().also { it[at]++ }) shouldBe null
            }
        }
    })
