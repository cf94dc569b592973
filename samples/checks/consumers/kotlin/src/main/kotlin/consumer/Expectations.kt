package consumer

import dev.berth.message.HttpException

fun expect(expected: Any, actual: Any?) = check(expected == actual) { "Expected $expected, but got $actual" }

fun expectPart(part: String, whole: String) = check(part in whole) { "Expected $part in $whole" }

suspend fun expectFailure(kind: HttpException.Kind, call: suspend () -> Any) {
    val outcome = try {
        call()
    } catch (failure: HttpException) {
        failure.kind
    }
    expect(kind, outcome)
}
