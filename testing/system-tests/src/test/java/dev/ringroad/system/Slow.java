package dev.ringroad.system;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.api.Tag;

/** Marks what {@code mvn verify} leaves to the profiles {@code slow} and {@code faults}. */
@Tag("slow")
@Retention(RetentionPolicy.RUNTIME)
@interface Slow {}
