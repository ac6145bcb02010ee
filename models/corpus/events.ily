% Included before a score, this lists its music in NAME.events instead of printing it.
% Each line has a kind and its fields, between tabs. Times are in whole notes.
\version "2.24.0"

#(define events-port (open-output-file (string-append (ly:parser-output-name) ".events")))

#(define (list-event . fields)
   (display (string-join (map (lambda (field) (format #f "~a" field)) fields) "\t") events-port)
   (newline events-port))

#(define (number-of thing) (object-address thing))

#(define (sign-of event)
   (or (ly:event-property event 'digit #f)
       (ly:event-property event 'articulation-type #f)
       (and (ly:in-event-class? event 'tie-event) 'tie)))

#(define (Note_lister context)
   (let ((notes '()) (shared '()))
     (define (share! translator event) (set! shared (cons event shared)))
     (make-performer
      (listeners
       ((note-event translator event) (set! notes (cons event notes)))
       ((fingering-event translator event) (share! translator event))
       ((articulation-event translator event) (share! translator event))
       ((tie-event translator event) (share! translator event)))
      ((process-music translator)
       (for-each
        (lambda (note)
          (let ((pitch (ly:event-property note 'pitch #f))
                (now (ly:context-current-moment context))
                (signs (append (ly:event-property note 'articulations) shared)))
            (if pitch
                (list-event
                 "note" (ly:moment-main now) (ly:moment-grace now)
                 (ly:moment-main (ly:duration-length (ly:event-property note 'duration)))
                 (+ 60 (ly:pitch-semitones pitch))
                 (number-of (ly:context-find context 'Staff)) (number-of context)
                 (ly:moment-main (ly:context-property context 'measurePosition))
                 (if (ly:context-property context 'timing #t)
                     (let ((meter (ly:context-property context 'timeSignatureFraction)))
                       (format #f "~a/~a" (car meter) (cdr meter)))
                     "1/1")
                 (string-join (map (lambda (sign) (format #f "~a" sign))
                                   (filter-map sign-of signs)))))))
        notes))
      ((stop-translation-timestep translator) (set! notes '()) (set! shared '())))))

#(define (Mark_lister context)
   (define (now) (ly:moment-main (ly:context-current-moment context)))
   (make-performer
    (listeners
     ((key-change-event translator event)
      (list-event "key" (now) (* 2 (apply + (map cdr (ly:event-property event 'pitch-alist))))))
     ((tempo-change-event translator event)
      (let ((unit (ly:event-property event 'tempo-unit #f))
            (count (ly:event-property event 'metronome-count #f)))
        (if (and unit (number? count))
            (list-event "tempo" (now) (* count (ly:moment-main (ly:duration-length unit))))))))))

listing = \midi {
  \context { \Voice \consists #Note_lister }
  \context { \Score \consists #Mark_lister }
}

#(define (midi-tempo score)
   (any (lambda (output)
          (let* ((context (ly:output-def-lookup output 'Score #f))
                 (settings (if context (ly:context-def-lookup context 'property-ops) '())))
            (any (lambda (setting)
                   (and (eq? (cadr setting) 'tempoWholesPerMinute)
                        (let ((tempo (ly:moment-main (caddr setting))))
                          (and (not (= tempo 15)) tempo)))) ; 15 is the default.
                 settings)))
        (ly:score-output-defs score)))

#(define (list-book book)
   (for-each list-book (reverse (ly:book-book-parts book)))
   (for-each
    (lambda (score)
      (if (and (ly:score? score) (ly:music? (ly:score-music score)))
          (begin
           (list-event "score" (or (midi-tempo score) 0))
           (ly:run-translator (ly:score-music score) listing)
           (force-output events-port))))
    (reverse (ly:book-scores book))))

#(define toplevel-book-handler list-book)
#(define default-toplevel-book-handler list-book)
