package dev.berth.internal.http2

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeInRange
import io.kotest.matchers.shouldBe

private const val ROUND_TRIP = 100_000_000L
private const val PIECE = 64 shl 10

/** The window after a reader has taken 128 MiB at [bytesASecond]. */
private fun windowAfterReading(bytesASecond: Long, budget: WindowBudget): ReceiveWindow {
    var now = 0L
    return ReceiveWindow(budget) { now }.apply {
        repeat(2048) {
            open -= PIECE
            now += PIECE * 1_000_000_000L / bytesASecond
            consume(PIECE, ROUND_TRIP)
        }
    }
}

class ReceiveWindowSpec :
    FunSpec({
        test("it grows for a fast reader of a distant server, up to its cap, and not for a slow one") {
            windowAfterReading(1L shl 30, WindowBudget(1L shl 30)).open shouldBeInRange
                MAX_STREAM_WINDOW * 3 / 4..MAX_STREAM_WINDOW
            windowAfterReading(1L shl 20, WindowBudget(1L shl 30)).open shouldBe STREAM_WINDOW
        }

        test("streams share one budget, and give their part back") {
            val budget = WindowBudget(3L shl 20)
            val first = windowAfterReading(1L shl 30, budget)
            first.open shouldBeInRange (3 shl 20)..(4 shl 20)
            windowAfterReading(1L shl 30, budget).open shouldBe STREAM_WINDOW
            first.release()
            budget.take(Int.MAX_VALUE) shouldBe (3 shl 20)
        }
    })
