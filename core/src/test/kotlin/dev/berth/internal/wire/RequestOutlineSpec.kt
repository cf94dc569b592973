package dev.berth.internal.wire

import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe

class RequestOutlineSpec :
    FunSpec({
        test("a request matches its recording by version 0.1.0, which wrote apostrophes and Digest's user otherwise") {
            fun keyOf(target: String, user: String) =
                RequestOutline(listOf("GET $target HTTP/1.1", "Authorization: Digest $user, uri=\"$target\"")).key
            val recorded = keyOf("/?a=%27", "username*=UTF-8''%C3%A9")
            keyOf("/?a='", "username=\"\u00C3\u00A9\"") shouldBe recorded
            keyOf("/?a='", "username=\"e\"") shouldNotBe recorded
        }
    })
