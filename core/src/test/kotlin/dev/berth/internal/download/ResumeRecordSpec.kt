package dev.berth.internal.download

import dev.berth.internal.http.ReceivedHead
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.Transfer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private const val MODIFIED = "Sun, 06 Nov 1994 08:49:37 GMT"

private fun isResumable(vararg fields: String): Boolean {
    val request = Request("http://a.test/")
    val received = ReceivedHead(HttpVersion.HTTP_1_1, 200, "", Headers(listOf("Last-Modified", MODIFIED) + fields))
    return ResumeRecord.of(request.url, ResponseHead(request, received, Transfer()), null) != null
}

class ResumeRecordSpec :
    FunSpec({
        test("Last-Modified is a strong validator only beside a later Date") {
            isResumable("Date", "Sun, 06 Nov 1994 08:49:38 GMT") shouldBe true
            isResumable("Date", MODIFIED) shouldBe false
            isResumable() shouldBe false
        }
    })
