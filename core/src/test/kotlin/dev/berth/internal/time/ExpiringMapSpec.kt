package dev.berth.internal.time

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlin.time.Duration.Companion.nanoseconds

class ExpiringMapSpec :
    FunSpec({
        test("entries expire, and the oldest makes room") {
            var now = 0L
            val map = ExpiringMap<Int, String>(maxSize = 2, lifetime = 10.nanoseconds) { now }
            for (key in 1..3) map[key] = "at ${++now}"
            (1..3).map(map::get) shouldBe listOf(null, "at 2", "at 3")
            now = 12
            (1..3).map(map::get) shouldBe listOf(null, null, "at 3")
        }
    })
