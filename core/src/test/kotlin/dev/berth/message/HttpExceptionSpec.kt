package dev.berth.message

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import java.io.ByteArrayOutputStream
import java.io.ObjectInputStream
import java.io.ObjectOutputStream
import kotlin.io.path.inputStream

class HttpExceptionSpec :
    FunSpec({
        test("a failure can be serialized as any exception can, and takes no secret along") {
            val response = Response.Builder(Request("http://a.test/?key=secret")).status(404).build()
            val failure = shouldThrow<HttpException> { response.ensureSuccess() }
            val stored = ByteArrayOutputStream().apply { ObjectOutputStream(this).use { it.writeObject(failure) } }
            "$stored" shouldNotContain "secret"
            val copy = ObjectInputStream(stored.toByteArray().inputStream()).readObject() as HttpException
            listOf(copy.kind, copy.message, copy.head) shouldBe listOf(failure.kind, failure.message, null)
        }
    })
